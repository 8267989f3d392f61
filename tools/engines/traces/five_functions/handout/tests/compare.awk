# awk -v whitespace=RULE -v idle=FUNCTIONS -f compare.awk part=actual RUN part=expected FILE part=answers FILE
# Unless a run is right, shows the first difference. It then exits with 3 if the run hung, with 4 if
# the heap had shrunk, and otherwise with 1.
#
# An expected file holds until sbrk refuses a call. The course's answers go on from there, for each
# choice of refused calls, and say how the blocks are ordered. They apply only if the calls are the same.

function significant(line) {
  if (whitespace != "exact") sub(/[ \t\r\f\v]+$/, "", line)
  if (whitespace == "any") gsub(/[ \t]/, "", line)
  return line
}

# A step without its outcome, but with the mark of a refusal.
function call_of(step,    is_refused) {
  is_refused = step ~ /sbrk refused/
  sub(/:.*/, "", step)
  return step (is_refused ? "!" : "") ";"
}

function status_of_failure() { return fault ~ /`, hung: / ? 3 : has_shrunk ? 4 : 1 }

function fail(at, wanted,    i) {
  for (i = at > 8 ? at - 8 : 1; i < at; i++) print "    " actual[i]
  print "  expected: " wanted
  if (wanted !~ /^>/ && actual[at] ~ /^> /) print "  but virtual_info printed no more"
  else print "  but got:  " substr(actual[at], 1, 200)
  exit status_of_failure()
}

function compare(right, count, with_places,    i, got) {
  for (i = 1; i <= count && i <= actual_count && right[i] !~ /^> \.\.\./; i++) {
    got = actual[i]
    if (!with_places && got ~ /^>.*sbrk refused/) return
    if (!with_places) sub(/ \(live blocks below.*/, "", got)
    if (significant(got) != significant(right[i])) fail(i, right[i])
  }
}

function show_fault(    i) {
  for (i = actual_count > 8 ? actual_count - 8 : 1; i <= actual_count; i++) print "    " actual[i]
  printf "%s%s", last_step, fault
  exit status_of_failure()
}

part != "actual" { sub(/\r$/, "") }
part == "expected" && FNR == 1 { sub(/^[^>]*/, "") }

# The runner ends what virtual_info printed with one line break of its own.
part == "actual" && /^[>!]/ && in_info {
  in_info = 0
  if (whitespace == "exact" && actual[actual_count] == "") actual_count--
  else if (whitespace == "exact") actual[actual_count] = actual[actual_count] " (with no newline)"
}
part == "actual" && $0 == "!shrunk" { has_shrunk = 1; next }
part == "actual" && /^! / { fault = fault "  " substr($0, 3) "\n"; next }
significant($0) == "" && !(in_info && whitespace == "exact") { next }

part == "actual" {
  actual[++actual_count] = $0
  if (/^> /) calls = calls call_of($0)
  if ($0 == "> info") in_info = 1
}
part == "expected" { expected[++expected_count] = $0 }
part == "answers" && !has_answer && !/^#/ {
  answer[++answer_count] = $0
  if (/^> / && !/^> \.\.\./) answer_calls = answer_calls call_of($0)
  if ($0 == "> end") {
    has_answer = answer_calls == calls
    if (!has_answer) answer_count = 0
    answer_calls = ""
  }
}

END {
  # A step that was cut short has no outcome to compare.
  if (fault != "" && actual[actual_count] ~ /^> /) last_step = "    " actual[actual_count--] "\n"
  if (expected_count > 0) expected[++expected_count] = "> end"
  compare(expected, expected_count, 0)
  if (has_answer) compare(answer, answer_count, 1)
  if (fault != "") show_fault()
  if (actual[actual_count] != "> end") fail(actual_count + 1, "the rest of the trace")
  for (i = split(idle, functions); i > 0; i--) {
    if (calls !~ "[>=] " functions[i] " ") continue
    print "  This counts for nothing until virtual_" functions[i] " works."
    exit 1
  }
}
