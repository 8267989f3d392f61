#include "golden/model/buddy_rules.h"

#include <algorithm>
#include <bit>

namespace buddylab {

BuddyRules::Server BuddyRules::server_of(std::uint64_t request) const {
  if (request > 0 && request < least_request) return Server::kOtherPart;
  if (request <= most_request(max_order)) return Server::kBuddies;
  if (has_part_for_large() && request <= largest_request)
    return request >= std::uint64_t{1} << max_order ? Server::kOtherPart : Server::kUnknown;
  return is_asked_too_much ? Server::kNoPart : Server::kUnknown;
}

std::uint64_t BuddyRules::block_for(std::uint64_t request) const {
  return std::max(std::uint64_t{1} << min_order, std::bit_ceil(request + header + footer));
}

unsigned BuddyRules::order_for(std::uint64_t request) const {
  return std::countr_zero(block_for(request));
}

std::uint64_t BuddyRules::fewest_request(unsigned order) const {
  return order <= least_order() ? least_request : most_request(order - 1) + 1;
}

std::uint64_t BuddyRules::most_request(unsigned order) const {
  // Courses differ on who serves a request that just fills the largest block, and on whether its
  // header counts. So the buddies are asked for a byte less, and the other part for 2^max_order.
  const bool is_border = order == max_order && has_part_for_large();
  return std::min(largest_request,
                  (std::uint64_t{1} << order) - header - footer - (is_border ? 1 : 0));
}

std::uint64_t BuddyRules::middle_request(unsigned order) const {
  const std::uint64_t three_quarters = (std::uint64_t{3} << order) / 4;
  // It needs this order even if the header is forgotten.
  const std::uint64_t over_half = (std::uint64_t{1} << order) / 2 + 1;
  return std::clamp(std::max(over_half, three_quarters - std::min(three_quarters, header + footer)),
                    fewest_request(order), most_request(order));
}

}  // namespace buddylab
