# `make` builds bin/harp.lv2 and bin/harp.clap with DPF and an installed Tacet.

NAME = harp
FILES_DSP = harp.cpp

DPF_PATH ?= /usr/share/dpf
DPF_TARGET_DIR = bin
DPF_BUILD_DIR = build
.DEFAULT_GOAL = plugins
include $(DPF_PATH)/Makefile.plugins.mk

# What Tacet adds. A plugin loads the collector from its own folder.
BUILD_CXX_FLAGS += -std=gnu++17 $(shell pkg-config --cflags tacet-cxx)
LINK_FLAGS += $(shell pkg-config --libs tacet-cxx) -Wl,-z,now,-rpath,'$$ORIGIN'
COLLECTOR = $(shell pkg-config --variable=collector tacet-cxx)

# Or else gcc before 13 makes loading the plugin change the host's floating-point mode.
BUILD_CXX_FLAGS += -fno-fast-math

.PHONY: plugins
plugins: lv2_dsp clap build/lv2_ttl_generator
	install $(COLLECTOR) bin
	install $(COLLECTOR) bin/$(NAME).lv2
	cd bin/$(NAME).lv2 && ../../build/lv2_ttl_generator ./$(NAME)_dsp.so

build/lv2_ttl_generator: $(DPF_PATH)/utils/lv2-ttl-generator/lv2_ttl_generator.c
	@mkdir -p build
	$(CC) $< -o $@ -ldl
