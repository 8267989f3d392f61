# `make test` builds every .c file of this folder with the test program, and runs the tests.
CC = gcc
CFLAGS = -g @FLAGS@

tests/runner: $(wildcard *.c *.h tests/*.c tests/*.h)
	$(CC) $(CFLAGS) -I. $(filter %.c,$^) -lm -o $@

test: tests/runner
	@sh tests/run.sh tests/runner

clean:
	rm -f tests/runner

.PHONY: test clean
