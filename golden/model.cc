#include "golden/model.h"

#include "golden/buddy_model.h"

namespace buddylab {

ModelFactory find_model(std::string_view name) {
  if (name == "buddy") return make_buddy_model;
  return nullptr;
}

}  // namespace buddylab
