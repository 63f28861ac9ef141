/* A demo as one page that needs nothing else. Append its start, each step, then its end. */
#ifndef VIEW_HTML_H
#define VIEW_HTML_H

#include "view/explain.h"
#include "view/map.h"

/* One step, just taken. */
struct slide {
    const char *narration; /* before it, and after it; either may be NULL */
    const char *closing;
    struct buffer command; /* empty for the heap that the shell started with */
    struct buffer outcome; /* a sentence, then a line for each remark */
    struct marks marks;
    struct explanation explanation; /* with the model */
};

void html_start(struct buffer *out, const char *title);
void html_slide(struct buffer *out, struct slide *slide);
void html_end(struct buffer *out);

#endif
