/**
 * The settings of a member, for use with or without Spring. Start from {@link io.mapgrid.config.GridConfig#builder()}.
 *
 * <p>Every configuration object is immutable, has been checked as a whole, and may be shared between threads. Builders
 * are not thread-safe. An error names a setting by its {@code grid.*} key, however it was set.
 *
 * <p>Accessors and builder methods are named after the keys. A method that takes a list replaces it, and one named in
 * the singular adds to it.
 */
@NullMarked
package io.mapgrid.config;

import org.jspecify.annotations.NullMarked;
