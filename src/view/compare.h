#ifndef VIEW_COMPARE_H
#define VIEW_COMPARE_H

#include "session/contest.h"
#include "view/output.h"

extern const struct view COMPARE_VIEW; /* of a struct contest */

#endif
