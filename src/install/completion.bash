# Bash completion for memshell. Commands, designs and options are asked of the program, so that
# they cannot fall out of step with it.

# _memshell_names PROGRAM COMMAND: the names that a listing command gives.
_memshell_names() {
    "$1" --json -c "$2" </dev/null 2>/dev/null | grep -o '"name":"[a-z]*"' | cut -d '"' -f 4
}

_memshell() {
    local program=${1/#\~/$HOME} current=$2 previous=$3 words='' word command='' i
    # Bash cuts --design=doubly into three words.
    if [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi
    COMPREPLY=()
    for ((i = 1; i < COMP_CWORD; i++)); do
        word=${COMP_WORDS[i]}
        [[ $word == -- ]] && return # the rest belongs to another program
        case ${COMP_WORDS[i - 1]} in
        = | -c | --design | --fit | --size | --width | --use) ;;
        *) [[ $command || $word == [-=]* ]] || command=$word ;;
        esac
    done

    case $previous in
    --design | design) words=$(_memshell_names "$program" design) ;;
    --fit | fit) words='first next best worst' ;;
    --color) words='auto always never' ;;
    help) words=$(_memshell_names "$program" help) ;;
    --size | --width | --use | -c) ;;
    *)
        if [[ $current == -* ]]; then
            words=$({ "$program" --help && "$program" help "$command"; } </dev/null 2>/dev/null |
                grep -oE -- '--[a-z][a-zA-Z-]+' | sort -u)
        elif [[ ! $command ]]; then
            words=$(_memshell_names "$program" help)
            mapfile -t COMPREPLY < <(compgen -f -- "$current")
            compopt -o filenames 2>/dev/null
        fi
        ;;
    esac
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$words" -- "$current")
}

complete -o default -F _memshell memshell
