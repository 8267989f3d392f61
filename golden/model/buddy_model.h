#pragma once

#include "golden/model/model.h"

namespace buddylab {

std::unique_ptr<Model> make_buddy_model(unsigned initial_size, unsigned min_size);

}  // namespace buddylab
