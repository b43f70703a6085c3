-- Run once, when PostgreSQL starts on an empty volume.
-- The shell reads the variables, since psql has a command of its own for that only from version 15.
\set feasilab_password `printenv FEASILAB_DB_PASSWORD`
\set mlflow_password `printenv MLFLOW_DB_PASSWORD`
\set analyst_password `printenv ANALYST_PASSWORD`

CREATE ROLE feasilab LOGIN PASSWORD :'feasilab_password';
CREATE ROLE mlflow LOGIN PASSWORD :'mlflow_password';
CREATE ROLE analyst LOGIN PASSWORD :'analyst_password';

CREATE DATABASE feasilab OWNER feasilab;
CREATE DATABASE mlflow OWNER mlflow;
REVOKE ALL ON DATABASE feasilab, mlflow, postgres FROM PUBLIC;

-- The analyst may read every table and view that a migration makes, and nothing more.
GRANT CONNECT ON DATABASE feasilab TO analyst;
\connect feasilab
-- Before version 15, every role may create tables in the schema public.
REVOKE CREATE ON SCHEMA public FROM PUBLIC;
GRANT CREATE ON SCHEMA public TO feasilab;
ALTER DEFAULT PRIVILEGES FOR ROLE feasilab IN SCHEMA public GRANT SELECT ON TABLES TO analyst;
