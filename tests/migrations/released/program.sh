# Notes each call in the file $CALLS, and waits while that file is longer than $ALLOWED lines.
echo "$1 $2" >> "$CALLS"
while [ "$(wc -l < "$CALLS")" -gt "${ALLOWED:-1000000}" ]; do sleep 0.05; done
awk -v a="$1" -v b="$2" 'BEGIN {
    if (a > 0.9) exit 3
    printf "cost = %.17g\nheight = %.17g\n", (a - 0.5) * (a - 0.5) + b * 1e9, b * 1e9
}'
