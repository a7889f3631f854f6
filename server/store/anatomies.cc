#include "server/store/anatomies.h"

#include <vector>

#include "server/store/records.h"

namespace nexttouch::server::anatomies {
namespace {

using sqlite::Connection;
using sqlite::Rows;

Rows SelectFrom(Connection& database, const std::string& id, std::uint64_t sequence) {
  return database.Query(
      "SELECT sequence, first_part, last_part, bytes, vertices FROM anatomies "
      "WHERE session_id = ? AND sequence >= ? ORDER BY sequence",
      id, sequence);
}

Entry ToEntry(const Rows& row) {
  return {static_cast<std::uint64_t>(row.Integer(0)), row.Integer(1), row.Integer(2),
          static_cast<std::size_t>(row.Integer(3)), static_cast<std::size_t>(row.Integer(4))};
}

// The one whose loss leaves the smallest gap, so that those kept stay spread over the session.
// Never the last, which is in force, and the first only when there is no other.
std::size_t LeastMissed(const std::vector<Entry>& kept) {
  if (kept.size() == 2) return 0;
  std::size_t least = 1;
  const auto gap = [&](std::size_t i) { return kept[i + 1].sequence - kept[i - 1].sequence; };
  for (std::size_t i = 2; i + 1 < kept.size(); ++i) {
    if (gap(i) < gap(least)) least = i;
  }
  return least;
}

void Thin(Connection& database, const std::string& id) {
  std::vector<Entry> kept;
  std::size_t earlier_bytes = 0;
  for (Rows row = SelectFrom(database, id, 0); row.Next();) {
    if (!kept.empty()) earlier_bytes += kept.back().bytes;
    kept.push_back(ToEntry(row));
  }
  while (kept.size() > kMaxEarlier + 1 || earlier_bytes > kMaxEarlierBytes) {
    const auto dropped = kept.begin() + LeastMissed(kept);
    database.Run("DELETE FROM anatomies WHERE session_id = ? AND sequence = ?", id,
                 dropped->sequence);
    earlier_bytes -= dropped->bytes;
    kept.erase(dropped);
  }
}

}  // namespace

std::int64_t AddPart(Connection& database, const std::string& id, std::string_view bytes) {
  const std::int64_t part = database.QueryInteger(
      "SELECT coalesce(max(part) + 1, 0) FROM anatomy_parts WHERE session_id = ?", id);
  database.Run("INSERT INTO anatomy_parts VALUES (?, ?, ?, ?)", id, part, sqlite::Blob{bytes},
               Crc(bytes));
  return part;
}

void Add(Connection& database, const std::string& id, const Entry& entry) {
  database.Run("INSERT INTO anatomies VALUES (?, ?, ?, ?, ?, ?)", id, entry.sequence,
               entry.first_part, entry.last_part, entry.bytes, entry.vertices);
  Thin(database, id);
}

bool EraseLoosePart(Connection& database, const std::string& id) {
  return database.Run(
             "DELETE FROM anatomy_parts WHERE session_id = ?1 AND part = ("
             "SELECT part FROM anatomy_parts WHERE session_id = ?1 EXCEPT "
             "SELECT part FROM anatomies CROSS JOIN anatomy_parts USING (session_id) "
             "WHERE session_id = ?1 AND part BETWEEN first_part AND last_part)",
             id) > 0;
}

std::optional<Entry> FirstFrom(Connection& database, const std::string& id,
                               std::uint64_t sequence) {
  Rows row = SelectFrom(database, id, sequence);
  return row.Next() ? std::optional(ToEntry(row)) : std::nullopt;
}

std::string Join(Connection& database, const std::string& id, const Entry& entry) {
  std::string bytes;
  Rows row = database.Query(
      "SELECT message, crc FROM anatomy_parts WHERE session_id = ? AND part BETWEEN ? AND ? "
      "ORDER BY part",
      id, entry.first_part, entry.last_part);
  while (row.Next()) {
    if (!PassesChecksum(row)) return {};
    bytes += row.Bytes(0);
  }
  if (bytes.size() != entry.bytes) return {};
  return bytes;
}

}  // namespace nexttouch::server::anatomies
