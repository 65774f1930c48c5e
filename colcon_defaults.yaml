# colcon stops descending at this folder's package.xml, so it is told of kbf_msgs too.
build:
  base-paths: [., kbf_msgs]
test:
  base-paths: [., kbf_msgs]
