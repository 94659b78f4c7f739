// The link between a face and its plugin, which is ports and messages alone.

#ifndef TACET_WINDOW_LINK_H
#define TACET_WINDOW_LINK_H

#include "face.h"

#include <lv2/atom/forge.h>
#include <lv2/ui/ui.h>
#include <lv2/urid/urid.h>

typedef struct {
  Face* face;
  LV2UI_Write_Function write;
  LV2UI_Controller controller;
  LV2_URID_Map* map;
  const LV2UI_Touch* touch;                 ///< Or null.
  const LV2UI_Request_Value* request_value; ///< Or null.

  LV2_Atom_Forge forge;
  double watched_at; ///< Or 0.
  double reported_at;
  double metered_at;
} Link;

/// Tells the host that the user holds a control, or has let go.
void link_touch(const Link* link, const Widget* widget, bool held);

/// Gives a control a value, if it has another.
void link_set(Link* link, Widget* widget, float value);

/// Has the plugin load a file. An empty path clears it.
void link_set_file(Link* link, const Widget* file, const char* path);

/// Opens the host's file chooser, or returns false.
bool link_choose_file(const Link* link, const Widget* file);

/// Takes LV2's port_event().
void link_receive(const Link* link, uint32_t port, uint32_t size, uint32_t format,
                  const void* buffer, double now);

/// Does what has become due.
void link_tick(Link* link, double now);

/// Lets go of any button that is still down.
void link_close(Link* link);

#endif
