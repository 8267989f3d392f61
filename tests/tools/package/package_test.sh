#!/usr/bin/env bash
# The .deb and the tarball work where they are installed, far from the checkout.
# shellcheck source=tests/shell.sh
source tests/shell.sh

dpkg-deb --extract "$root/tools/package/buddylab.deb" installed
dpkg-deb --field "$root/tools/package/buddylab.deb" Depends >output
says valgrind
# Names of libraries differ from one release to the next, so it brings its own, with their notices.
finds_nothing -E 'lib(fmt|yaml|seccomp|stdc)' output
tar -xf "$root/tools/package/buddylab.tar.gz"
diff -r installed/usr buddylab-*/ || fail "the two packages differ"
prefix=$PWD/installed/usr

submission "$example" student
exits 0 env -i "$prefix/bin/buddylab" grade student --quick
says 'buddy: 100 / 100'

runtime=$prefix/lib/buddylab/runtime
"$runtime/ld.so" --library-path "$runtime" --list "$runtime/buddylab" | grep '=>' >output
finds_nothing -vF "=> $runtime/" output
for library in "$runtime"/lib*; do
  package=$(dpkg-query -S "*-linux-gnu/${library##*/}" | sed -n '1s/: .*//p')
  says Copyright "$prefix/share/doc/buddylab/notices/$(dpkg-query -W -f '${source:Package}' "$package")"
done
# The installed command makes the same bundle as the built one, even when it is run through a link.
ln -s "$prefix/bin/buddylab" linked
exits 0 ./linked package prairielearn --out question.tar
submission "$example" grade/student
tar -xf question.tar -C grade
exits 0 cmp grade/tests/buddylab/buddylab "$runtime/buddylab"
exits 0 sh grade/tests/buddylab/start.sh grade grade/student --quick
# It has the modules for every code page.
submission "$example" class/7
printf 'Name,ID,Grade\n\xCC\xE1\xF1\xDF\xE1,7,\n' >greek.csv
LD_DEBUG=files exits 0 ./linked class class --quick --gradebook greek.csv --encoding CP1253 --out marks
says "runtime/gconv/CP1253.so"
says 'Μαρία' marks/grades.csv

export PKG_CONFIG_PATH=$prefix/lib/pkgconfig
cat >program.c <<'END'
#include <virtual_alloc.h>
#include <virtual_sbrk.h>
int main(void) {
  void* heap = virtual_sbrk(0);
  init_allocator(heap, 15, 4);
  void* block = virtual_malloc(heap, 8000);
  virtual_info(heap);
  return virtual_free(heap, block);
}
END
for variant in buddy buddy-compact first-fit next-fit best-fit worst-fit debug hardened example; do
  read -ra flags < <(pkg-config --cflags --libs "buddylab-$variant" buddylab-virtual-sbrk)
  exits 0 gcc program.c "${flags[@]}" -o program
  exits 0 ./program
  says allocated
done
cat >beyond.cc <<'END'
#include <virtual_alloc.h>
#include <virtual_sbrk.h>
#include <allocator/compact/heap.h>
#include <allocator/debug/heap.h>
#include <allocator/fit/heap.h>
#include <allocator/hardened/heap.h>
#include <allocator/survey.h>
int main() {
  void* start = virtual_sbrk(0);
  init_allocator(start, 10, 3);
  void* first = virtual_malloc(start, 248);
  char* second = static_cast<char*>(virtual_malloc(start, 248));
  virtual_free(start, first);
  const buddylab::fit::BestFit heap(start);
  heap.leaks([](void*, std::size_t size) { std::printf("%zu, ", size); });
  std::printf("%s, %d, %.2f\n", describe(heap.refusal(second + 8)), heap.check(), buddylab::survey(heap).external_fragmentation());
}
END
read -ra flags < <(pkg-config --cflags --libs buddylab-best-fit buddylab-virtual-sbrk)
exits 0 g++ -std=c++20 beyond.cc "${flags[@]}" -o beyond
exits 0 ./beyond
says '248, inside a block, 1, 0.33'
printf '#include <m61.hh>\nint main() { m61_malloc(7); m61_print_leak_report(); }\n' >leak.cc
read -ra flags < <(pkg-config --cflags --libs buddylab-m61)
exits 0 g++ -std=c++20 leak.cc "${flags[@]}" -o leak
exits 0 ./leak
says 'LEAK CHECK: leak.cc:2'

zcat "$prefix/share/man/man1/buddylab.1.gz" >output
says '.SS buddylab class INPUT \-\-out DIR'
# shellcheck source=/dev/null
source "$prefix/share/bash-completion/completions/buddylab"
completes() {
  COMP_WORDS=(buddylab "${@:2}") COMP_CWORD=$(($# - 1))
  _buddylab
  [[ ${COMPREPLY[*]} == "$1" ]] || fail "completed to ${COMPREPLY[*]}"
}
completes grade gra
completes --quick grade --qu
completes 'json junit' grade --format j
completes autolab package a
