#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace chemosweep {

// The entry of this index in a list such as "fold, hopf".
inline std::string entry_of(std::string_view list, int index) {
    for (; index > 0; --index) list.remove_prefix(list.find(',') + 2);
    return std::string(list.substr(0, list.find(',')));
}

}  // namespace chemosweep

// An enum whose members reach Python by their names, so that no list there has to mirror it.
#define CHEMOSWEEP_NAMED_ENUM(Name, ...)            \
    enum class Name : std::uint8_t { __VA_ARGS__ }; \
    inline std::string name_of(Name member) { return entry_of(#__VA_ARGS__, static_cast<int>(member)); }
