#!/bin/sh
# Uses the installed program, and so each library that it loads late. The files of write_data.py are beside this one.
set -eu
cd "$(dirname "$0")"

passed() { echo "        ok $1"; }

for workflow in view lines tour river graph paint; do
    eddyline $workflow @abc:24 --size 320x240 -o $workflow.png --report $workflow.json
    grep -q "\"workflow\":.*\"$workflow\"" $workflow.json
    [ "$(wc -c <$workflow.png)" -gt 10000 ]
    passed $workflow
done

for file in flow.nc flow.h5; do
    eddyline info $file --vector u,v --json >info.json
    grep -q '"max_speed":[[:space:]]*5\b' info.json
    passed $file
done

LD_DEBUG=files eddyline river @abc:12 --report river.json 2>&1 | grep -q 'calling init: .*libcholmod'
passed CHOLMOD

eddyline view @abc:12 -o view.pdf
grep -aq '/BaseFont /[A-Z]*+Inter' view.pdf
[ "$(fc-match -f '%{family}' 'DejaVu Sans Mono')" = "DejaVu Sans Mono" ]
passed fonts

ldd "$(dirname "$(command -v eddyline)")/../lib/libeddyline.so" >libraries
if grep 'not found' libraries; then exit 1; fi
passed "the library's own libraries"

share=$(dirname "$(command -v eddyline)")/../share/eddyline
eddyline open "$share/scenes/magnet-poles.json" --size 320x240 -o scene.png
passed "an installed scene"
