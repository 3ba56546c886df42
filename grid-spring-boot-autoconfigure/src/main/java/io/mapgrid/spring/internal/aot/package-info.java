/** The runtime hints for a native image. Nothing here runs after the build. */
@NullMarked
package io.mapgrid.spring.internal.aot;

import org.jspecify.annotations.NullMarked;
