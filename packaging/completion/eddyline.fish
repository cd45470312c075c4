# Completion for fish. The program knows the words: see scripts/eddyline/cli/complete.lua.

function __eddyline_complete
    set -l words (commandline --current-process --tokenize --cut-at-cursor)
    set -l word (commandline --current-token --cut-at-cursor)
    set -l program (string replace --regex '^~(?=/)' -- $HOME $words[1])
    set -l lines ($program --complete $words[2..] "$word" 2>/dev/null)
    string join \n -- $lines[2..]
    # A command that fish does not know gets the names of files.
    test "$lines[1]" = files; and complete --do-complete "__eddyline_files $word"
end

complete --command eddyline --no-files --arguments '(__eddyline_complete)'
