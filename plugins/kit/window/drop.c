#include "drop.h"

#include <stdlib.h>
#include <string.h>

#define XDND_VERSION 5U
#define LONGEST_LIST_WORDS 65536U

static void set_property(const Drop* drop, xcb_window_t window, DropAtom name,
                         xcb_atom_t type, uint32_t value)
{
  xcb_change_property(drop->view->connection, XCB_PROP_MODE_REPLACE, window,
                      drop->atoms[name], type, 32, 1, &value);
}

void drop_open(Drop* drop, const View* view)
{
  static const char* const names[DROP_ATOM_COUNT] = {
      "XdndAware",    "XdndProxy",     "XdndPosition",   "XdndStatus",    "XdndDrop",
      "XdndFinished", "XdndSelection", "XdndActionCopy", "text/uri-list",
  };
  *drop = (Drop){.view = view};
  for (size_t i = 0; i < DROP_ATOM_COUNT; ++i) {
    drop->atoms[i] = view_atom(view, names[i]);
  }
  set_property(drop, view->window, XDND_AWARE, XCB_ATOM_ATOM, XDND_VERSION);
  set_property(drop, view->window, XDND_PROXY, XCB_ATOM_WINDOW, view->window);
}

void drop_close(Drop* drop)
{
  if (drop->proxied) {
    xcb_delete_property(drop->view->connection, drop->proxied, drop->atoms[XDND_PROXY]);
    drop->proxied = XCB_NONE;
  }
}

/// GTK's programs offer a drop to the outermost window alone, and hosts do not pass it
/// on. So that window names this one as its proxy, if it holds little else.
static void become_proxy(Drop* drop)
{
  const View* const view = drop->view;
  xcb_connection_t* const connection = view->connection;
  const xcb_window_t top = view_top_level(view);
  if (top == drop->proxied || top == view->window) {
    return;
  }
  drop_close(drop);

  xcb_get_geometry_reply_t* const size =
      xcb_get_geometry_reply(connection, xcb_get_geometry(connection, top), NULL);
  xcb_get_property_reply_t* const proxy = xcb_get_property_reply(
      connection,
      xcb_get_property(connection, false, top, drop->atoms[XDND_PROXY], XCB_NONE, 0, 0),
      NULL);
  if (size && 3.0 * view->width * view->height > (double)size->width * size->height &&
      proxy && proxy->type == XCB_NONE) {
    set_property(drop, top, XDND_PROXY, XCB_ATOM_WINDOW, view->window);
    drop->proxied = top;
  }
  free(size);
  free(proxy);
}

static void answer(const Drop* drop, DropAtom type, bool accepted)
{
  xcb_client_message_event_t message = {
      .response_type = XCB_CLIENT_MESSAGE,
      .format = 32,
      .window = drop->source,
      .type = drop->atoms[type],
      .data.data32 = {drop->target, accepted},
  };
  message.data.data32[type == XDND_STATUS ? 4 : 2] =
      accepted ? drop->atoms[XDND_COPY] : XCB_NONE;
  xcb_send_event(drop->view->connection, false, drop->source, XCB_EVENT_MASK_NO_EVENT,
                 (const char*)&message);
}

static void follow_pointer(Drop* drop, uint32_t place)
{
  const View* const view = drop->view;
  xcb_translate_coordinates_reply_t* const reply = xcb_translate_coordinates_reply(
      view->connection,
      xcb_translate_coordinates(view->connection, view->root, view->window,
                                (int16_t)(place >> 16U), (int16_t)(place & 0xFFFFU)),
      NULL);
  drop->x = reply ? reply->dst_x / view->scale : -1.0;
  drop->y = reply ? reply->dst_y / view->scale : -1.0;
  free(reply);
  answer(drop, XDND_STATUS, box_holds(view->input->face->whole, drop->x, drop->y));
}

/// Returns whether the list named a local file.
static bool load_files(const Drop* drop, const char* list)
{
  bool found = false;
  char** const uris = g_uri_list_extract_uris(list);
  for (size_t i = 0; uris[i] && i < drop->view->input->face->n_files; ++i) {
    char* const path = g_filename_from_uri(uris[i], NULL, NULL);
    if (path) {
      input_drop(drop->view->input, drop->x, drop->y, path);
      found = true;
    }
    g_free(path);
  }
  g_strfreev(uris);
  return found;
}

static void receive_list(const Drop* drop)
{
  const View* const view = drop->view;
  xcb_get_property_reply_t* const reply = xcb_get_property_reply(
      view->connection,
      xcb_get_property(view->connection, true, view->window,
                       drop->atoms[XDND_SELECTION], XCB_NONE, 0, LONGEST_LIST_WORDS),
      NULL);
  char* const list = reply ? g_strndup(xcb_get_property_value(reply),
                                       (gsize)xcb_get_property_value_length(reply))
                           : NULL;
  const bool loaded = list && load_files(drop, list);
  if (!loaded) {
    view->input->face->notice = "What was dropped is not a file on this machine.";
    face_damage(view->input->face, view->input->face->header);
  }
  answer(drop, XDND_FINISHED, loaded);
  g_free(list);
  free(reply);
}

static void receive_message(Drop* drop, const xcb_client_message_event_t* message)
{
  const uint32_t* const words = message->data.data32;
  if (message->type == drop->atoms[XDND_POSITION]) {
    drop->source = words[0];
    drop->target = message->window;
    follow_pointer(drop, words[2]);
  } else if (message->type == drop->atoms[XDND_DROP] && words[0] == drop->source) {
    xcb_convert_selection(drop->view->connection, drop->view->window,
                          drop->atoms[XDND_SELECTION], drop->atoms[URI_LIST],
                          drop->atoms[XDND_SELECTION], words[2]);
  }
}

void drop_handle(Drop* drop, const xcb_generic_event_t* event)
{
  const unsigned type = event->response_type & 0x7FU;
  if (type == XCB_EXPOSE) { // By now the host has put its windows together
    become_proxy(drop);
  } else if (type == XCB_CLIENT_MESSAGE) {
    receive_message(drop, (const xcb_client_message_event_t*)event);
  } else if (type == XCB_SELECTION_NOTIFY) {
    receive_list(drop);
  }
}
