/**
 * Starts one member for an application context, from the {@code grid.*} keys. The member lives as long as the
 * context, and shares nothing with that of another context.
 */
@NullMarked
package io.mapgrid.spring;

import org.jspecify.annotations.NullMarked;
