// The driver, which is linked with a submission. It makes the call and reports, and never judges.
#include <cstring>

#include "tools/driver/channel.h"

extern "C" int twice(int number);

int main() {
  int number = 0;
  std::memcpy(&number, buddylab::channel::request().data(), sizeof number);
  buddylab::channel::report(twice(number));
}
