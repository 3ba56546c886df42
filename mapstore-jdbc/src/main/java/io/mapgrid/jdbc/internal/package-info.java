/** What the Spring module shares with this one. No part of the public API. */
@NullMarked
package io.mapgrid.jdbc.internal;

import org.jspecify.annotations.NullMarked;
