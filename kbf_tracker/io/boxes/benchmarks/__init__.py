"""How the public benchmarks lay out their files, as they are downloaded."""
