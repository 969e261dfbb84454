# Which policies are compiled. A set is BASIS/STENCIL/SPECIES: the velocity axes and the species
# counts have commas between them, and the sets have spaces.

set(KINROM_POLICIES "" CACHE STRING "The sets to compile, in place of the usual ones")
set(KINROM_EXTRA_POLICIES "" CACHE STRING "Sets to compile besides")

# Sets of one basis share most of their code, so they stand together.
set(kinrom_usual_policies
  Hermite,Hermite,Hermite/Central<2>/1,2
  Hermite,Hermite,Hermite/Fourier/1,2
  Hermite,Hermite/Central<2>/1,2
  Hermite,Hermite/Fourier/1,2
  Sinc,Sinc/Fourier/1,2
  Sinc,Sinc,Sinc/Fourier/1
  Legendre,Legendre/Fourier/1
  Sinc/Fourier/1,2
  Sinc/Central<2>/1
  Legendre/Central<4>/1
  Legendre/Central<2>/1,2
  Legendre/Fourier/1,2
  Hermite/Central<2>/1,2,3
  Hermite/Central<4>/1,2
  Hermite/Central<6>/1,2
  Hermite/Fourier/1,2,3)

# Each unit compiles again what all sets share, which takes about as long as two sets. But with more
# sets than this in a unit, its compiler's memory grows.
set(kinrom_sets_in_unit 5)

# Sets `result` to source files that define the engines.
function(kinrom_write_engines result)
  set(sets "${KINROM_POLICIES}")
  if(NOT sets)
    set(sets "${kinrom_usual_policies}")
  endif()
  string(REGEX MATCHALL "[^ ;]+" sets "${sets} ${KINROM_EXTRA_POLICIES}")

  set(engines "")
  set(axis "(Hermite|Legendre|Sinc)")
  foreach(one IN LISTS sets)
    if(NOT one MATCHES "^${axis}(,${axis})?(,${axis})?/(Central<[246]>|Fourier)/[1-9][0-9,]*$")
      message(FATAL_ERROR "'${one}' is no set of policies. One is Hermite,Legendre/Central<4>/1,2")
    endif()
    string(REPLACE "/" ";" one "${one}")
    list(POP_FRONT one basis stencil counts)
    if(basis MATCHES ",")
      set(basis "Product<${basis}>")
    endif()
    string(REGEX MATCHALL "[0-9]+" counts "${counts}")
    foreach(count IN LISTS counts)
      string(MAKE_C_IDENTIFIER "engine_${count}_${basis}_${stencil}" name)
      string(REGEX REPLACE "_+" "_" name "${name}")
      list(APPEND engines "const EngineOf<${count}, ${basis}, ${stencil}> ${name}")
    endforeach()
  endforeach()

  list(REMOVE_DUPLICATES engines)
  set(sources "")
  while(engines)
    list(SUBLIST engines 0 ${kinrom_sets_in_unit} unit)
    list(REMOVE_ITEM engines ${unit})
    list(JOIN unit ";\n" lines)
    list(LENGTH sources number)
    file(CONFIGURE OUTPUT engines_${number}.cpp
      CONTENT "#include \"engine_of.hpp\"\nnamespace kinrom::python {\n@lines@;\n}\n" @ONLY)
    list(APPEND sources "${PROJECT_BINARY_DIR}/engines_${number}.cpp")
  endwhile()
  set(${result} "${sources}" PARENT_SCOPE)
endfunction()
