package io.mapgrid.event;

import java.util.EventListener;

/**
 * The base of all listeners to a map's changes. Implement one sub-interface for each kind of event wanted, or
 * {@link EntryListener} for the usual ones.
 */
public interface MapListener extends EventListener {}
