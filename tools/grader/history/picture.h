#pragma once

#include <cstddef>
#include <optional>

#include "support/files/files.h"
#include "tools/grader/heap_picture.h"
#include "tools/grader/history/recording.h"
#include "tools/submission/build/program.h"

namespace buddylab {

// The heap after each of the last `most_steps` calls of a recording. `focus` is the write that
// matters most, if one does, as an index of the History.
HeapPicture draw_heap(const Recording& recording, std::size_t most_steps,
                      std::optional<std::size_t> focus = std::nullopt);

// The sources to which a picture of this program's heap may refer.
Files sources_for_pictures(const Program& program);

}  // namespace buddylab
