# Builds the gauge's driver.
CFLAGS  ?= -O2 -Wall
SOURCES := $(wildcard src/*.c) \
           main.c
OBJECTS  = $(SOURCES:.c=.o)

ifeq ($(DEBUG),1)
  CFLAGS += -g
endif

define banner
Built for $(1)
endef

.PHONY: all clean
all: gauge

gauge: $(OBJECTS) | build
	@if test -d build; then \
	  $(CC) -o $@ $^; \
	fi

clean: ; rm -f "gauge"
