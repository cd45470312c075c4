# Completion for bash. The program knows the words: see scripts/eddyline/cli/complete.lua.

_eddyline() {
    # COMP_WORDS is split at = and @ too, so the line is split again. The dot keeps an empty last word.
    local words kind word
    # shellcheck disable=SC2162 # a backslash quotes a space
    read -a words <<<"${COMP_LINE:0:COMP_POINT}."
    words[-1]=${words[-1]%.}
    local kept=${words[-1]%"$2"} # readline replaces only $2, the end of the word

    COMPREPLY=()
    {
        read -r kind
        while IFS=$'\t' read -r word _; do COMPREPLY+=("${word#"$kept"}"); done
    } < <("${1/#\~\//$HOME/}" --complete "${words[@]:1}" 2>/dev/null)

    if [[ $kind != files ]]; then
        return
    elif ((${#COMPREPLY[@]})); then
        compopt -o filenames
        mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$2")
    else
        compopt -o default
    fi
}

complete -F _eddyline eddyline
