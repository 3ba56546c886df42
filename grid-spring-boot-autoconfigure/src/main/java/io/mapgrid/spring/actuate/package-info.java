/** The auto-configurations that put the grid in Actuator: meters, a health indicator, an endpoint and a dashboard. */
@NullMarked
package io.mapgrid.spring.actuate;

import org.jspecify.annotations.NullMarked;
