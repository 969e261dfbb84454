// Tables that depend only on a size or two are made once, and shared by all solvers and threads.
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <mutex>
#include <utility>
#include <vector>

namespace kinrom::detail {

/// make(), or what it gave for an equal key. Each call site keeps its last few tables; one that is
/// dropped lives on for as long as it is in use.
template <class Key, class Make>
auto shared_table(const Key& key, const Make& make) {
  using Table = decltype(make());
  using Entry = std::pair<Key, std::shared_ptr<const Table>>;
  constexpr std::size_t kept = 8;
  struct Store {
    std::mutex mutex;
    std::vector<Entry> recent;  // the last used is last
  };
  // It is never destroyed, since a solver may be made in a global's destructor.
  static auto* const store = new Store;
  std::mutex& mutex = store->mutex;
  std::vector<Entry>& recent = store->recent;

  {
    const std::lock_guard lock(mutex);
    for (auto entry = recent.begin(); entry != recent.end(); ++entry) {
      if (entry->first != key) continue;
      std::rotate(entry, entry + 1, recent.end());
      return recent.back().second;
    }
  }
  auto table = std::make_shared<const Table>(make());  // other threads need not wait for this
  const std::lock_guard lock(mutex);
  if (recent.size() == kept) recent.erase(recent.begin());
  recent.emplace_back(key, table);
  return table;
}

}  // namespace kinrom::detail
