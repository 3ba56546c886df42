/**
 * Turns a Hazelcast member's XML or YAML file, named by {@code spring.config.import=hazelcast:...}, into {@code grid.*}
 * properties that remember the line they came from. Nothing here is public, and no Hazelcast class is needed.
 *
 * <p>Every setting in a file is translated, listed in one warning, or stops start-up: none that is switched on is
 * dropped in silence. Only the class path and local files are read. All of it runs once, on the thread that prepares
 * the environment.
 */
@NullMarked
package io.mapgrid.spring.internal.hazelcast;

import org.jspecify.annotations.NullMarked;
