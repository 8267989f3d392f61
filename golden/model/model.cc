#include "golden/model/model.h"

#include "golden/model/buddy_model.h"
#include "golden/model/fit_model.h"

namespace buddylab {

ModelFactory find_model(std::string_view name, const Conventions& conventions) {
  if (name == "buddy") return {make_buddy_model, conventions};
  if (name == "first-fit") return {make_fit_model<FitPolicy::kFirst>, conventions};
  if (name == "next-fit") return {make_fit_model<FitPolicy::kNext>, conventions};
  if (name == "best-fit") return {make_fit_model<FitPolicy::kBest>, conventions};
  if (name == "worst-fit") return {make_fit_model<FitPolicy::kWorst>, conventions};
  return {};
}

}  // namespace buddylab
