package io.mapgrid.jdbc;

/** HSQLDB stands for the databases that the store knows only by standard SQL. */
class PortableStoreTest extends QueryContract {

    @Override
    String url() {
        return "jdbc:hsqldb:mem:store";
    }

    @Override
    String ddl(String standard) {
        return standard.replace(" stored", "");
    }

    @Override
    String sizeType() {
        return "varchar(9)";
    }

    @Override
    String collatedText() {
        return "varchar(20) collate sql_text_ucc";
    }
}
