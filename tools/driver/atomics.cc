// The instrumentation that reports accesses to the probe also replaces each atomic operation with a
// call of one of these. A submission has only one thread, so plain operations will do.
#include <cstdint>
#include <utility>

// NOLINTBEGIN(bugprone-macro-parentheses): a type cannot be put in parentheses.
#define UPDATE(bits, Number, name, result)                           \
  Number __tsan_atomic##bits##_##name(Number* place, Number value) { \
    return std::exchange(*place, static_cast<Number>(result));       \
  }
#define COMPARE_AND_EXCHANGE(bits, Number, name)                                     \
  bool __tsan_atomic##bits##_##name(Number* place, Number* expected, Number value) { \
    if (*place == *expected) return *place = value, true;                            \
    return *expected = *place, false;                                                \
  }
#define ATOMICS(bits, Number)                                                       \
  Number __tsan_atomic##bits##_load(const Number* place) { return *place; }         \
  void __tsan_atomic##bits##_store(Number* place, Number value) { *place = value; } \
  UPDATE(bits, Number, exchange, value)                                             \
  UPDATE(bits, Number, fetch_add, *place + value)                                   \
  UPDATE(bits, Number, fetch_sub, *place - value)                                   \
  UPDATE(bits, Number, fetch_and, (*place) & value)                                 \
  UPDATE(bits, Number, fetch_or, *place | value)                                    \
  UPDATE(bits, Number, fetch_xor, *place ^ value)                                   \
  UPDATE(bits, Number, fetch_nand, ~((*place) & value))                             \
  COMPARE_AND_EXCHANGE(bits, Number, compare_exchange_strong)                       \
  COMPARE_AND_EXCHANGE(bits, Number, compare_exchange_weak)
// NOLINTEND(bugprone-macro-parentheses)

// Each is also passed a memory order, which it has no need to name.
extern "C" {

ATOMICS(8, std::uint8_t)
ATOMICS(16, std::uint16_t)
ATOMICS(32, std::uint32_t)
ATOMICS(64, std::uint64_t)

void __tsan_atomic_thread_fence() {}
void __tsan_atomic_signal_fence() {}

}  // extern "C"
