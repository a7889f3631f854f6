#include "client/src/text_check.h"

#include <optional>
#include <string>
#include <vector>

#include "client/utf8.h"

namespace nexttouch::client {
namespace {

using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

std::optional<std::string> FindBadText(const Message& message);

// The path to the bad text in one field, such as "touches[2].label". No request holds a list of
// strings.
std::optional<std::string> FindBadText(const Message& message, const FieldDescriptor* field) {
  const google::protobuf::Reflection& values = *message.GetReflection();
  if (field->type() == FieldDescriptor::TYPE_STRING && !field->is_repeated()) {
    if (!IsUtf8(values.GetString(message, field))) return field->name();
  }
  if (field->type() != FieldDescriptor::TYPE_MESSAGE) return std::nullopt;
  if (!field->is_repeated()) {
    const auto path = FindBadText(values.GetMessage(message, field));
    return path ? std::optional(field->name() + "." + *path) : std::nullopt;
  }
  for (int i = 0; i < values.FieldSize(message, field); ++i) {
    if (const auto path = FindBadText(values.GetRepeatedMessage(message, field, i))) {
      return field->name() + "[" + std::to_string(i) + "]." + *path;
    }
  }
  return std::nullopt;
}

std::optional<std::string> FindBadText(const Message& message) {
  std::vector<const FieldDescriptor*> fields;
  message.GetReflection()->ListFields(message, &fields);
  for (const FieldDescriptor* field : fields) {
    if (auto path = FindBadText(message, field)) return path;
  }
  return std::nullopt;
}

}  // namespace

void RequireUtf8(const Message& request, ErrorCode code) {
  const std::optional<std::string> path = FindBadText(request);
  if (!path) return;
  throw Error(code, *path + " is not UTF-8",
              code == ErrorCode::kRejected ? v1::REJECTION_CODE_INVALID_VALUE
                                           : v1::REJECTION_CODE_UNSPECIFIED);
}

}  // namespace nexttouch::client
