// The main program that a rover submission is linked with. Its request is a list of actions, and it
// reports the answer to each.
#include <cstring>

#include "allocator/compat/rover/allocator.h"
#include "tools/driver/channel.h"
#include "tools/engines/rover/storm/action.h"
#include "tools/engines/rover/storm/executor.h"

#pragma weak mm_realloc
#pragma weak mm_heap_stats
#pragma weak mm_attach

int main() {
  using namespace buddylab;
  storm::Executor executor(
      {mm_init, mm_malloc, mm_read, mm_write, mm_free, mm_realloc, mm_heap_stats, mm_attach});
  for (auto request = channel::request(); !request.empty();
       request = request.subspan(sizeof(storm::Action))) {
    storm::Action action;
    std::memcpy(&action, request.data(), sizeof action);
    const std::span<const std::uint8_t> reply = executor.perform(action);
    channel::report(reply.data(), reply.size());
  }
}
