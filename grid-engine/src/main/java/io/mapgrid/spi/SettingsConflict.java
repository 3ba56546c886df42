package io.mapgrid.spi;

import java.util.List;
import java.util.Map;

/** A snapshot of how the members declare one map, or one pattern of names, differently. */
public interface SettingsConflict {

    /** One property on which the members differ. Values are written as in a configuration file. */
    interface Difference {

        /** The property, without {@code grid.maps.<name>.}. */
        String property();

        /** The value that all members act on. */
        String effectiveValue();

        /** Each value that is declared, with the addresses of the members that declare it. */
        Map<String, List<String>> declaredValues();
    }

    /** The name of the map or the pattern. */
    String map();

    /** The address of the member whose settings are in force. */
    String decidedBy();

    /** The properties that differ. There is at least one. */
    List<Difference> differences();
}
