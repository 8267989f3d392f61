#pragma once

#include "golden/model/model.h"

namespace buddylab {

// The model of the buddy rules: an arena of 2^initial_size bytes, whose smallest block has
// 2^min_size bytes.
std::unique_ptr<Model> make_buddy_model(unsigned initial_size, unsigned min_size,
                                        const Conventions& conventions);

}  // namespace buddylab
