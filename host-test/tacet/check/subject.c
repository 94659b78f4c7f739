#include "subject.h"

#include "hosting/feature_set.h"

bool subject_has_feature(const Subject* subject, const char* uri)
{
  return lilv_plugin_has_feature(subject->plugin, world_node(subject->world, uri));
}

static const InstanceOptions options = {
    .rate = 48000.0, .max_block = 64U, .atom_size = 64U};

bool subject_describe_port(const Subject* subject, uint32_t index, Port* port,
                           Error* error)
{
  const bool known =
      port_init(port, subject->world, subject->plugin, index, options.rate,
                options.max_block, options.atom_size, error);
  port_destroy(port);
  port->buffer = NULL;
  return known;
}

bool subject_fits_rig(const Subject* subject, Error* error)
{
  FeatureSet features;
  if (!feature_set_init(&features, subject->world, subject->plugin, &options, NULL,
                        NULL, error)) {
    return features.fixed_block ? fail(error, "it requires blocks of one length")
                                : false;
  }

  bool fits = true;
  for (uint32_t i = 0; fits && i < lilv_plugin_get_num_ports(subject->plugin); ++i) {
    Port port;
    fits = subject_describe_port(subject, i, &port, error);
  }
  return fits;
}
