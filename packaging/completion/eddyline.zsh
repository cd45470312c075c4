#compdef eddyline
# Completion for zsh. The program knows the words: see scripts/eddyline/cli/complete.lua.

local -a lines offers
local line result=1
lines=("${(@f)$("${${(Q)words[1]}/#\~\//$HOME/}" --complete "${(@Q)words[2,CURRENT-1]}" "${(Q)PREFIX}" 2>/dev/null)}")
for line in "${(@)lines[2,-1]}"; do
    offers+=("${${${line//:/\\:}%$'\t'}/$'\t'/:}")
done

_describe eddyline offers && result=0
if [[ $lines[1] == files ]]; then
    compset -P 1 '--*='
    _files && result=0
fi
return result
