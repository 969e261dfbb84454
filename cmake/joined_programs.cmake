# kinrom_join_programs(<file> <name>...)
# Writes a source file in the build tree that holds the programs <name>.cpp, each in a namespace of its
# own. Its first argument names the one to run. Each main() must end in a `return`.
function(kinrom_join_programs file)
  set(includes "#include <string_view>")
  set(programs "")
  set(choices "")
  foreach(name IN LISTS ARGN)
    set(source "${CMAKE_CURRENT_SOURCE_DIR}/${name}.cpp")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${source}")
    file(STRINGS "${source}" lines REGEX "^#include ")
    list(APPEND includes ${lines})
    string(APPEND programs "namespace joined_${name} {\n#include \"${source}\"\n}\n")
    string(APPEND choices "  if (name == \"${name}\") return run(joined_${name}::main);\n")
  endforeach()
  list(REMOVE_DUPLICATES includes)
  list(JOIN includes "\n" includes)

  # The headers come first, so that inside the namespaces they are already included.
  file(CONFIGURE OUTPUT "${file}" @ONLY CONTENT [[
@includes@
@programs@
int main(int count, char** words) {
  const auto run = [&](auto program) {
    if constexpr (requires { program(); }) return program();
    else return program(count - 1, words + 1);
  };
  const std::string_view name = count > 1 ? words[1] : "";
@choices@  return 2;
}
]])
endfunction()
