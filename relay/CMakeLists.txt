talkaround_folder(relay
  USES core)
target_compile_options(talkaround_relay PRIVATE ${moderately_optimised})
