package io.mapgrid;

import org.jspecify.annotations.Nullable;

/** A setting is unknown, has a bad value or contradicts another. The message starts with the setting's key. */
public class GridConfigurationException extends GridException {

    private static final long serialVersionUID = 1L;

    private final String setting;

    public GridConfigurationException(String setting, String message) {
        this(setting, message, null);
    }

    public GridConfigurationException(String setting, String message, @Nullable Throwable cause) {
        super(message.startsWith(setting) ? message : setting + ": " + message, cause);
        this.setting = setting;
    }

    /** The key of the setting at fault, such as {@code grid.maps.products.backup-count}. */
    public String getSetting() {
        return setting;
    }
}
