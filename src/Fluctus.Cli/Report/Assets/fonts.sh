#!/bin/sh
# Cuts text.ttf and math.woff2 from DejaVu 2.37. On Debian it needs fonts-dejavu-core, fonts-dejavu-extra and python3-fonttools.
set -e
cd "$(dirname "$0")"
from=/usr/share/fonts/truetype/dejavu
cut="/usr/bin/python3 -m fontTools.subset --no-hinting --notdef-outline --drop-tables+=FFTM"

# Latin, Greek, Cyrillic, punctuation, and a few signs.
$cut $from/DejaVuSans.ttf --output-file=text.ttf --layout-features= --drop-tables+=MATH \
  --unicodes=20-7e,a0-17f,218-21b,384-3ce,3d1,3d5,400-45f,490,491,2013-2026,2070-2089,2190-2193,2202,2207,2212,221a,221e,222b,2248,2264,2265

# Upright and italic letters, and the operators that formulas use.
$cut $from/DejaVuMathTeXGyre.ttf --output-file=math.woff2 --flavor=woff2 --layout-features= \
  --unicodes=20-7e,ac,d7,391-3c9,2026,210e,2202,2212,221a,2227,2228,2264,2265,22c5,1d434-1d467,1d6e2-1d71b
