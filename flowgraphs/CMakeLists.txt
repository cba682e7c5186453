talkaround_folder(flowgraphs
  USES core amplifier phy mac messaging floor relay voice radio
  LINKS Boost::headers)
