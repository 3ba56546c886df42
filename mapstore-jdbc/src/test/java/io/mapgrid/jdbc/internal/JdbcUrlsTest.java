package io.mapgrid.jdbc.internal;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class JdbcUrlsTest {

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            jdbc:postgresql://db:5432/shop?user=me@x&password=a@b&ssl=true | jdbc:postgresql://db:5432/shop
            jdbc:postgresql://[::1]/shop?password=a&currentSchema=eu | jdbc:postgresql://[::1]/shop;currentschema=eu
            jdbc:mysql://me:a=b@c@db/shop?pwd=a | jdbc:mysql://db/shop
            jdbc:mysql://(host=db,password=a@b,port=1)/shop | jdbc:mysql:///shop;host=db;port=1
            jdbc:sqlserver://db;password={a;database=b}}c};databaseName=shop | jdbc:sqlserver://db;databasename=shop
            jdbc:oracle:thin:me/"a@b;c"@db:1521/shop | jdbc:oracle:thin:@db:1521/shop
            jdbc:oracle:thin:me/a@//db/shop | jdbc:oracle:thin:@//db/shop
            jdbc:oracle:thin:@(ADDRESS=(HOST=db)(PORT=1))(SID=shop) | jdbc:oracle:thin:@;host=db;port=1;sid=shop
            jdbc:db2://db:1/shop:user=me;password=a; | jdbc:db2://db:1/shop
            jdbc:teradata://db/PASSWORD=a,DATABASE=shop | jdbc:teradata://db;database=shop
            jdbc:h2:mem:shop;USER=me;PASSWORD=a | jdbc:h2:mem:shop
            """)
    void keepsThePlaceAndNoCredentials(String url, String location) {
        assertThat(JdbcUrls.location(url)).isEqualTo(location);
    }
}
