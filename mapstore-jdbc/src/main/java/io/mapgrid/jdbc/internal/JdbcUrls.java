package io.mapgrid.jdbc.internal;

import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Reduces a JDBC URL to the part that says where the data is. */
public final class JdbcUrls {

    /** A quoted password may hold any of the separators. */
    private static final Pattern QUOTED = Pattern.compile("\\{(?:[^}]|}})*+}|\"[^\"]*+\"|'[^']*+'");

    private static final Pattern USER_INFO = Pattern.compile("(?<=//)[^/?;(]*@");
    private static final Pattern ORACLE_USER = Pattern.compile("^(jdbc:oracle:\\w+:)[^@]*@");
    private static final Pattern BRACKETED_HOSTS = Pattern.compile("(?<=//)(?:address=)?\\([^?]*?\\)/");
    private static final Pattern PARAMETERS = Pattern.compile("[?;(]|[:,/][\\w.]+=");

    /** Drivers have many names for secrets, so only the parameters that are known to name a place are kept. */
    private static final Pattern PLACE = Pattern.compile(
            "(?<=[?&;(,:/])\\s*(host|port|serverName|portNumber|instanceName|service_name|sid|database|databaseName"
                    + "|schema|currentSchema|cloudSqlInstance)\\s*=\\s*([^&;,()]*)",
            Pattern.CASE_INSENSITIVE);

    private JdbcUrls() {}

    /** The URL without its user, its password and the parameters that only tune the connection. */
    public static String location(String url) {
        String bare = QUOTED.matcher(url).replaceAll("");
        bare = ORACLE_USER.matcher(bare).replaceFirst("$1@");
        bare = USER_INFO.matcher(bare).replaceFirst("");
        // MySQL may list its hosts in brackets, before the database.
        return PARAMETERS.split(BRACKETED_HOSTS.matcher(bare).replaceFirst("/"), 2)[0]
                + PLACE.matcher(bare)
                        .results()
                        .map(found -> ";" + found.group(1).toLowerCase(Locale.ROOT) + "="
                                + found.group(2).strip())
                        .sorted()
                        .collect(Collectors.joining());
    }
}
