# Which policies are compiled. A set is BASIS/STENCIL/SPECIES: the velocity axes and the species
# counts have commas between them, and the sets have spaces.

set(KINROM_POLICIES "" CACHE STRING "The sets to compile, in place of the usual ones")
set(KINROM_EXTRA_POLICIES "" CACHE STRING "Sets to compile besides")
set(KINROM_UNIT_SIZE 17 CACHE STRING "How much goes to one compiler, as kinrom_write_engines counts")

# Sets of one basis share most of their code, so they stand together.
set(kinrom_usual_policies
  Hermite,Hermite,Hermite/Central<2>/1,2
  Hermite,Hermite,Hermite/Fourier/1,2
  Hermite,Hermite/Central<2>/1,2
  Hermite,Hermite/Fourier/1,2
  Sinc,Sinc/Fourier/1,2
  Sinc,Sinc,Sinc/Fourier/1
  Legendre,Legendre/Fourier/1
  Legendre/Central<4>/1
  Legendre/Central<2>/1,2
  Legendre/Fourier/1,2
  Sinc/Fourier/1,2
  Sinc/Central<2>/1
  Hermite/Central<2>/1,2,3
  Hermite/Central<4>/1,2
  Hermite/Central<6>/1,2
  Hermite/Fourier/1,2,3)

# Sets `result` to the engines, each as SPECIES/BASIS/STENCIL.
function(kinrom_list_engines result)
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
    list(TRANSFORM counts APPEND "/${basis}/${stencil}")
    list(APPEND engines ${counts})
  endforeach()
  list(REMOVE_DUPLICATES engines)
  set(${result} "${engines}" PARENT_SCOPE)
endfunction()

# Sets `result` to source files that define the engines. A compiler's memory grows with its unit, but
# each unit compiles again what all engines share. An engine counts 2 towards the size of its unit,
# a new stencil 2 more, and a new basis 3 more than that: roughly their shares of the code.
function(kinrom_write_engines result)
  kinrom_list_engines(engines)
  set(units "")
  set(size ${KINROM_UNIT_SIZE}) # so that the first engine begins a unit
  foreach(engine IN LISTS engines)
    string(REPLACE "/" ";" engine "${engine}")
    list(POP_FRONT engine count basis stencil)
    if(NOT basis STREQUAL last_basis)
      math(EXPR size "${size} + 7")
    elseif(NOT stencil STREQUAL last_stencil)
      math(EXPR size "${size} + 4")
    else()
      math(EXPR size "${size} + 2")
    endif()
    if(size GREATER KINROM_UNIT_SIZE)
      list(LENGTH units unit)
      list(APPEND units ${unit})
      set(size 7)
    endif()
    string(MAKE_C_IDENTIFIER "engine_${count}_${basis}_${stencil}" name)
    string(REGEX REPLACE "_+" "_" name "${name}")
    string(APPEND lines_${unit} "const EngineOf<${count}, ${basis}, ${stencil}> ${name};\n")
    set(last_basis "${basis}")
    set(last_stencil "${stencil}")
  endforeach()

  set(sources "")
  foreach(unit IN LISTS units)
    set(lines "${lines_${unit}}")
    set(shared "")
    if(unit EQUAL 0)
      set(shared "KINROM_SHARED_FUNCTIONS()\n")
    endif()
    file(CONFIGURE OUTPUT engines_${unit}.cpp
      CONTENT "#include \"engine_of.hpp\"\n@shared@namespace kinrom::python {\n@lines@}\n" @ONLY)
    list(APPEND sources "${PROJECT_BINARY_DIR}/engines_${unit}.cpp")
  endforeach()
  set(${result} "${sources}" PARENT_SCOPE)
endfunction()
