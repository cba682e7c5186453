talkaround_folder(floor
  USES core)
target_compile_options(talkaround_floor PRIVATE ${moderately_optimised})
