// The installed plugins, and the URID map that their instances share.

#ifndef HOST_WORLD_H
#define HOST_WORLD_H

#include "error.h"
#include "path.h"
#include "unit.h"

#include <lilv/lilv.h>
#include <lv2/urid/urid.h>

typedef struct World World;

/// URIDs mapped in advance, so that the audio thread need not ask.
typedef struct {
  LV2_URID atom_Bool;
  LV2_URID atom_Chunk;
  LV2_URID atom_Double;
  LV2_URID atom_Float;
  LV2_URID atom_Int;
  LV2_URID atom_Long;
  LV2_URID atom_Path;
  LV2_URID atom_Sequence;
  LV2_URID atom_String;
  LV2_URID atom_URID;
  LV2_URID log_Error;
  LV2_URID log_Trace;
  LV2_URID log_Warning;
  LV2_URID midi_MidiEvent;
} Urids;

/// Finds the bundles, without loading any binary.  Of two with one name, that in
/// LV2_PATH wins, then that which came with this program, then the system's.
World* world_new(Error* error);

/// A world of one bundle, in which a plugin may have the URI of an installed one.
World* world_new_with_bundle(const char* folder, Error* error);

/// A world with no bundles yet, whose URIDs are those of `other`, which must outlive
/// it.  It can hold another version of one of the other's plugins.
World* world_new_beside(World* other, Error* error);

/// Frees the world, which its instances must not outlive.  Null is allowed.
void world_free(World* world);

/// Finds a plugin by URI, by our short name, by the tail of its URI, or by the
/// folder of a bundle that holds no other.
const LilvPlugin* world_find(World* world, const char* name, Error* error);

/// The shortest name by which another command would find the plugin, as a shell's word.
Path world_name(World* world, const LilvPlugin* plugin);

LilvWorld* world_lilv(World* world);
const Urids* world_urids(const World* world);

/// The URID features.  Any thread may use them; they take a lock.
LV2_URID_Map* world_map(World* world);
LV2_URID_Unmap* world_unmap(World* world);

/// Maps one URI, or returns 0 if memory is short.  Any thread; takes a lock.
LV2_URID world_urid(World* world, const char* uri);

/// The node for a URI, which lives as long as the world.  Main thread only.
const LilvNode* world_node(World* world, const char* uri);

/// The label of a preset or the like, or else its URI.  The caller frees it.
LilvNode* world_label(World* world, const LilvNode* subject);

/// The unit that a node describes, which may be null.
Unit world_unit(World* world, const LilvNode* unit);

const char* plugin_uri(const LilvPlugin* plugin);

/// Whether the plugin is one of Tacet's own, whose URI's tail is its short name.
bool plugin_is_ours(const LilvPlugin* plugin);

/// The last part of a URI: "poly" for "urn:tacet:poly".  Points into `uri`.
const char* uri_tail(const char* uri);

#endif
