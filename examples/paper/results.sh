#!/bin/sh
# Makes every table and figure of paper.tex, and packs the runs for a reviewer.
# Run it in this folder. A second time, it computes only what is missing.
set -e

mkdir -p results
common="--plugin ../growing_penalty.py --budget 20000 --no-mlflow"
training=g05..g07
testing=g09..g15

feasilab tune -s paper $common -m de+growing-penalty \
    --range first_weight=1..1e6:log --range last_weight=1e3..1e12:log \
    -p $training --test $testing --seeds 1..10 --runs 400 \
    --format latex --label tab:tuning --caption "Tuned against default weights" \
    > results/tuning.tex

feasilab run -s paper $common -p $testing --seeds 1..10 \
    -m de+feasibility -m de+epsilon

named() {
    feasilab "$@" --rename de+growing-penalty=GP --rename 'de+growing-penalty[*=GP, tuned' \
        --rename de+feasibility=Rules --rename 'de+epsilon=ε level'
}
named compare paper --table paper --baseline GP --format latex \
    --label tab:errors --caption "Mean error ± standard deviation" > results/errors.tex
named rank paper --baseline GP --format latex \
    --label tab:ranks --caption "Mean ranks" > results/ranks.tex
named plot paper --kind performance-profile --title "" -o results/performance.pdf
named plot paper --kind data-profile --title "" -o results/data.pdf

feasilab run -s weights $common -p $training --seeds 1..5 -m de+growing-penalty \
    --set first_weight=1,1e2,1e4 --set last_weight=1e4,1e8,1e12
feasilab plot weights --kind sweep-map --title "" -o results/map.pdf

feasilab pack paper -o results/paper.zip
feasilab pack weights -o results/weights.zip
