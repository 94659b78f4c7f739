# `make` fills $(BUNDLE), which then works on machines without Tacet. Its Turtle is
# written anew from the source, so change the ports there.

NAME := @NAME@
BUNDLE := $(NAME).lv2
LV2DIR ?= $(HOME)/.lv2
CFLAGS ?= -O3 -g -Wall -Wextra
CXXFLAGS ?= $(CFLAGS)

# Every .c and .cpp file is compiled. For coroutines, add -std=gnu++20 to CXXFLAGS.
SOURCES := $(wildcard *.c *.cpp)
HAS_CXX := $(filter %.cpp,$(SOURCES))
LINKER = $(if $(HAS_CXX),$(CXX),$(CC))

# Where Tacet was installed, for when pkg-config does not look there by itself.
TACET_PKGCONFIG ?= @PKGCONFIG@
TACET = PKG_CONFIG_PATH="$$PKG_CONFIG_PATH":$(TACET_PKGCONFIG) pkg-config
PACKAGES = tacet-lv2 $(if $(HAS_CXX),tacet-cxx)

OBJECTS := $(SOURCES:%=build/%.o)
COMPILE = -fPIC -fvisibility=hidden -ffp-contract=off -MMD -MP \
  "-ffile-prefix-map=$$PWD=." $(shell $(TACET) $(PACKAGES) --cflags) \
  -ffile-prefix-map=$(shell $(TACET) tacet-lv2 --variable=includedir)=include
LINK = -Wl,--as-needed,--gc-sections,-z,now,-z,defs \
  $(shell $(TACET) $(PACKAGES) --libs)

.SUFFIXES:
.DELETE_ON_ERROR:
.PHONY: all install clean find-tacet

all: $(BUNDLE)/$(NAME).so $(BUNDLE)/plugin.ttl

find-tacet:
	@$(TACET) $(PACKAGES) --exists --print-errors

build/%.c.o: %.c Makefile | find-tacet
	@mkdir -p build $(BUNDLE)
	$(CC) -std=gnu11 $(COMPILE) $(CPPFLAGS) $(CFLAGS) -c $< -o $@

build/%.cpp.o: %.cpp Makefile | find-tacet
	@mkdir -p build $(BUNDLE)
	$(CXX) -std=gnu++17 $(COMPILE) $(CPPFLAGS) $(CXXFLAGS) -c $< -o $@

build/exports.map: $(OBJECTS)
	echo '{ global: lv2_descriptor; local: *; };' > $@

# Bundles in one host share whichever copy of the collector is loaded first.
$(BUNDLE)/$(NAME).so: $(OBJECTS) build/exports.map
	install $(shell $(TACET) tacet-lv2 --variable=collector) $(BUNDLE)
	$(LINKER) -shared $(OBJECTS) -o $@ -Wl,--version-script=build/exports.map \
	  -Wl,-rpath,'$$ORIGIN' $(LDFLAGS) $(LINK) $(LDLIBS)

# Linked as a program, the plugin checks and prints its own description. With
# TACET_WINDOW it also copies in the window, which Tacet has if it was built with cairo.
$(BUNDLE)/plugin.ttl: $(BUNDLE)/$(NAME).so
	$(LINKER) $(OBJECTS) -o build/describe $(LDFLAGS) $(LINK) $(LDLIBS)
	LD_LIBRARY_PATH=$(BUNDLE) build/describe $(BUNDLE) $(NAME).so \
	  $(shell $(TACET) tacet-lv2 --variable=window)

install: all
	install -d "$(DESTDIR)$(LV2DIR)"
	cp -R --remove-destination $(BUNDLE) "$(DESTDIR)$(LV2DIR)"

clean:
	rm -rf build $(BUNDLE)/*.so*

-include $(OBJECTS:.o=.d)
