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

printf 'init 6 4\na = malloc 16\nb = malloc 16\nfree a\n' >steps.trace
mkdir linked
{ echo '// </script><img src=x>'; cat "$samples/right-linked.c"; } >linked/virtual_alloc.c
buddylab run steps.trace --submission linked --quick --format html >steps.html
observe steps.html <<'END'
const press = (key) => document.activeElement.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
const all = (css) => [...document.querySelectorAll(css)];
$(".stepper button").focus();
press("ArrowRight");
press("ArrowRight");
say(all(".row.block > :last-child > span").map((each) => each.textContent));
say(all(".node > span").map((each) => each.textContent));
say(all(".row.changed").length > 0 && all(".links path").length > 0 && $(".row.edge").textContent.includes("the break"));
$('.row[tabindex="0"]').focus();
const before = document.activeElement;
press("End");
press("ArrowUp");
say(document.activeElement !== before && document.activeElement.getAttribute("aria-selected"));
say($(".writer button").textContent === "virtual_alloc.c:" + parseInt($(".source mark").textContent));
press("ArrowRight");
say(document.activeElement.matches(".row.word") + " " + all(".row.block").length + " " + document.images.length);
$("main").style.width = "360px";
say($("main").scrollWidth <= 360);
END
says 'SAID block a,block b|64,32,a 16,b 16,free 32|true|true|true|true 1 0|true'

buddylab run steps.trace --format html >reference.html
observe reference.html <<'END'
$(".trace").children[1].click();
say($(".row.block").textContent.includes("block a") + " " + Boolean($(".row.changed")) + " " + $(".node .live").textContent);
END
says 'SAID true true a 16'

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
