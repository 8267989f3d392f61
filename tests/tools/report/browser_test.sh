#!/usr/bin/env bash
# The reports work in a real browser, offline and by keyboard.
# shellcheck source=tests/shell.sh
source tests/shell.sh

small_suite suite
submission "$example" 'class/<img src=x onerror=document.title=1>'
submission "$wrong/double-free.c" class/bo
mkdir class/cy
exits 0 buddylab class class --out marks --suite suite --quick
finds_nothing -rE '(src|href)="(https?:)?//' marks

flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
  --disable-component-update --disable-sync "--user-data-dir=$PWD/profile")
((EUID != 0)) || flags+=(--no-sandbox)

# observe PAGE: runs the script on standard input in the page, and keeps what it passes to say().
observe() {
  {
    cat "$1"
    echo '<script>const $ = (css) => document.querySelector(css), said = [], say = (x) => said.push(x);'
    cat
    echo 'document.documentElement.textContent = "SAID " + said.join("|");</script>'
  } >probe.html
  HOME=$PWD chromium "${flags[@]}" --dump-dom "file://$PWD/probe.html" >output 2>errors
}

observe marks/students/bo.html <<'END'
const shown = () => [...document.querySelectorAll(".frame")].filter((frame) => frame.offsetHeight > 0)
    .map((frame) => frame.querySelector("code").textContent) + "@" + $("[aria-current]").textContent;
say(shown());
$(".stepper button").focus();
for (const key of ["ArrowLeft", "ArrowLeft", "ArrowLeft", "ArrowLeft", "ArrowRight"]) {
  document.activeElement.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
}
say(shown());
document.activeElement.click();
say(shown());
say($(".frame .hole").textContent);
END
says 'SAID free a@free a|a = malloc 16@a = malloc 16|init 5 4@init 5 4|free32at 0'

observe marks/index.html <<'END'
const table = [...document.querySelectorAll("table")].find((each) => each.textContent.startsWith("\nName"));
const order = () => [...table.tBodies[0].rows].map((row) => row.querySelector("a").textContent.slice(0, 4)).join();
const button = table.querySelectorAll("th button")[2];
button.focus();
document.activeElement.click();
say(order() + " " + button.parentNode.getAttribute("aria-sort"));
document.activeElement.click();
say(order());
say(document.images.length + " " + document.title);
END
says 'SAID cy,bo,&lt;img ascending|&lt;img,bo,cy|0 buddy: 3 students'
