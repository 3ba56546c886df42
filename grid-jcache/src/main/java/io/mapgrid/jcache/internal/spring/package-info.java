/** The auto-configuration for Spring Boot, which is optional. */
@NullMarked
package io.mapgrid.jcache.internal.spring;

import org.jspecify.annotations.NullMarked;
