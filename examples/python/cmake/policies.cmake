# Which policies are compiled. A set is BASIS/STENCIL/SPECIES: the velocity axes and the species
# counts have commas between them, and the sets have spaces.

set(KINROM_POLICIES "" CACHE STRING "The sets to compile, in place of the usual ones")
set(KINROM_EXTRA_POLICIES "" CACHE STRING "Sets to compile besides")

set(kinrom_usual_policies
  Hermite/Central<2>/1,2,3
  Hermite/Central<4>/1,2
  Hermite/Central<6>/1,2
  Hermite/Fourier/1,2,3
  Legendre/Central<2>/1,2
  Legendre/Central<4>/1
  Legendre/Fourier/1,2
  Hermite,Hermite/Central<2>/1,2
  Hermite,Hermite/Fourier/1,2
  Legendre,Legendre/Fourier/1
  Hermite,Hermite,Hermite/Central<2>/1,2
  Hermite,Hermite,Hermite/Fourier/1,2)

# Sets `result` to source files that define the engines. Each unit pays for all that engines share,
# so there are only two: one velocity axis, and several.
function(kinrom_write_engines result)
  set(sets "${KINROM_POLICIES}")
  if(NOT sets)
    set(sets "${kinrom_usual_policies}")
  endif()
  string(REGEX MATCHALL "[^ ;]+" sets "${sets} ${KINROM_EXTRA_POLICIES}")

  set(axis "(Hermite|Legendre)")
  foreach(one IN LISTS sets)
    if(NOT one MATCHES "^${axis}(,${axis})?(,${axis})?/(Central<[246]>|Fourier)/[1-9][0-9,]*$")
      message(FATAL_ERROR "'${one}' is no set of policies. One is Hermite,Legendre/Central<4>/1,2")
    endif()
    string(REPLACE "/" ";" one "${one}")
    list(POP_FRONT one basis stencil counts)
    set(unit line)
    if(basis MATCHES ",")
      set(unit product)
      set(basis "Product<${basis}>")
    endif()
    string(REGEX MATCHALL "[0-9]+" counts "${counts}")
    foreach(count IN LISTS counts)
      string(MAKE_C_IDENTIFIER "engine_${count}_${basis}_${stencil}" name)
      string(REGEX REPLACE "_+" "_" name "${name}")
      list(APPEND ${unit}_engines "const EngineOf<${count}, ${basis}, ${stencil}> ${name}")
    endforeach()
  endforeach()

  set(sources "")
  foreach(unit IN ITEMS product line)
    if(${unit}_engines)
      list(REMOVE_DUPLICATES ${unit}_engines)
      list(JOIN ${unit}_engines ";\n" lines)
      file(CONFIGURE OUTPUT ${unit}_engines.cpp
        CONTENT "#include \"engine_of.hpp\"\nnamespace kinrom::python {\n@lines@;\n}\n" @ONLY)
      list(APPEND sources "${PROJECT_BINARY_DIR}/${unit}_engines.cpp")
    endif()
  endforeach()
  set(${result} "${sources}" PARENT_SCOPE)
endfunction()
