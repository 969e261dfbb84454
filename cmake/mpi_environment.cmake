# Open MPI must be told that root may run it, on more ranks than cores and on one machine.
set(kinrom_mpi_test_environment
  OMP_NUM_THREADS=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_btl=self,vader
  OMPI_MCA_mpi_yield_when_idle=1)
