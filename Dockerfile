FROM python:3.11-slim

COPY . /source
RUN pip install --no-cache-dir --constraint /source/constraints.txt /source \
    && useradd --create-home --uid 1000 linkspace

USER linkspace
WORKDIR /home/linkspace
EXPOSE 8000
ENTRYPOINT ["linkspace"]
